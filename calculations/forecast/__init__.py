"""The look ahead: what each limit still allows, and when it would be passed. docs/look-ahead.md has the rules."""
