<?xml version="1.0" encoding="UTF-8"?>
<!--
  Keeps Fast DDS on this computer, and off shared memory, through which a program that starts, freezes
  or dies can hold up the others. Programs on this computer with default settings still find it.

  Use it with ROS_AUTOMATIC_DISCOVERY_RANGE=SYSTEM_DEFAULT. Under LOCALHOST, rmw_fastrtps adds shared
  memory and a transport on every interface, whatever this file says.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>loopback</transport_id>
      <type>UDPv4</type>
      <!-- How many ROS programs on one domain can be found. -->
      <maxInitialPeersRange>48</maxInitialPeersRange>
      <interfaceWhiteList>
        <address>127.0.0.1</address>
      </interfaceWhiteList>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="loopback" is_default_profile="true">
    <rtps>
      <useBuiltinTransports>false</useBuiltinTransports>
      <userTransports>
        <transport_id>loopback</transport_id>
      </userTransports>
      <builtin>
        <!-- Naming a unicast locator turns multicast off. -->
        <metatrafficUnicastLocatorList>
          <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
        </metatrafficUnicastLocatorList>
        <initialPeersList>
          <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
        </initialPeersList>
        <!-- A program that starts later, and announces itself by multicast, waits for the next of these. -->
        <discovery_config>
          <leaseAnnouncement>
            <sec>0</sec>
            <nanosec>500000000</nanosec>
          </leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
