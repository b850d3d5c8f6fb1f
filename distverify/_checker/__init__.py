"""The independent checker, `checker.c`, and what runs it in this process."""
