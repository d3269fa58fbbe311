"""What a planned change would do to the totals and the screens. docs/what-if.md describes it."""
