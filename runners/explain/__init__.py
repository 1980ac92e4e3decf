"""Why a result is what it is, in the planner's terms."""
