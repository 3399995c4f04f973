"""A vertex-stabilizer that costs no value, if there is one."""
