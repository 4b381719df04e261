<?xml version="1.0" encoding="UTF-8"?>
<!--
  Has Fast DDS receive over UDP alone. With shared memory, a node that is killed or starts up can
  block the others' publishing for a third of a second, just when a zero twist must get through.

  Nodes that start together may miss each other's first announcements, and would then wait three
  seconds for the next. So they announce twice a second. This does not change how far discovery reaches.
-->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="udp_only" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <leaseAnnouncement>
            <sec>0</sec>
            <nanosec>500000000</nanosec>
          </leaseAnnouncement>
        </discovery_config>
      </builtin>
      <defaultUnicastLocatorList>
        <locator>
          <udpv4/>
        </locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
