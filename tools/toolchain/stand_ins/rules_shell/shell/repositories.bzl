"""Stand-in: a WORKSPACE that finds rules_shell declared may go on to call these."""

def rules_shell_dependencies():
    pass

def rules_shell_toolchains():
    pass
