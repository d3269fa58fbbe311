import re
from functools import cache
from pathlib import Path

from django import template
from django.contrib.staticfiles import finders
from django.templatetags.static import static
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

register = template.Library()
_PLOTLY = "plotly/plotly.min.js"


@register.simple_tag
def plotly_script() -> SafeString:
    """Plotly adds styles for its maps unless it finds their ids. No page has a map, and our policy would block them."""
    ids = format_html_join("", '<meta id="{}">', ((id,) for id in _style_ids()))
    return format_html('{}<script defer src="{}"></script>', ids, static(_PLOTLY))


@cache
def _style_ids() -> list[str]:
    return re.findall(r'getElementById\("([0-9a-f]{64})"\)', Path(str(finders.find(_PLOTLY))).read_text("utf-8"))
