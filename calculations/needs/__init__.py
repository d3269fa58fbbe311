"""What each condition still needs before it can be judged. It looks at the set-up, so it works before a month ends."""
