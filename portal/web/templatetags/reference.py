from django import template

from portal.web.reference.pollutants import suggestion_list, verdicts_for

register = template.Library()
register.simple_tag(suggestion_list, name="pollutant_list")
register.filter("verdicts", lambda text: verdicts_for(text or ""))
