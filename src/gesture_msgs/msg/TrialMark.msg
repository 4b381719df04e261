# The start or the end of a trial. A study sends these, and so may any other program.

string EVENT_START=start
string EVENT_END=end

string OUTCOME_SUCCESS=success
string OUTCOME_FAILURE=failure
string OUTCOME_DISCARDED=discarded

std_msgs/Header header
string event
# The trial's name, which is the same at its start and its end.
string trial
string participant
string condition
string scene
# Counted from 1, for this participant, condition and scene.
uint32 repetition
# What the operator was asked to do, in words.
string task
# Only at the end. Empty if nobody judged the trial.
string outcome
