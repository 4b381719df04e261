# Marks the start or the end of a trial, which is one attempt at a task.
# A study publishes these marks, and any other program may do so too.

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
# The number of this trial among those with the same participant, condition and scene, counted from 1.
uint32 repetition
# What the operator was asked to do, in words.
string task
# One of the OUTCOME constants, set only at the end of a trial. Empty if nobody judged the trial.
string outcome
