from django import template

from compliance.accounts.access import Grant
from compliance.facilities.guide import step_left_at
from portal.web.guide.steps import STEPS

register = template.Library()


@register.inclusion_tag("guide/unfinished.html")
def unfinished_guide(grant: Grant) -> dict[str, object]:
    """A manager's way back to the step at which the guided set-up was left."""
    left_at = step_left_at(grant.facility) if grant.may_manage else None
    return {"facility": grant.facility, "step": STEPS.get(left_at or "")}
