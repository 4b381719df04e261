"""From recorded takes to what is learnt from: the bursts in them, as the band would record them now."""
