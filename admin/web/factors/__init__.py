"""Who must use a second factor, and clearing a lost one."""
