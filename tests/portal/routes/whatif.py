"""Scenarios, and the changes that are proposed for the annual report."""

from calculations.whatif.steps import Step
from compliance.reports.scenarios import begin_scenario, save_step

TABLE = """
GET  whatif:slug                         200 200 200 404 404 404 404 302
POST whatif:slug                         200 200 200 404 404 404 404 302
GET  whatif_scenario:slug,scenario       200 200 200 404 404 404 404 302
POST whatif_scenario:slug,scenario       302 302 302 404 404 404 404 302
GET  whatif_scenario:theirs,scenario     404 404 404 404 404 404 404 302
GET  whatif_working:slug,scenario        200 200 200 404 404 404 404 302
GET  whatif_working:theirs,scenario      404 404 404 404 404 404 404 302
POST whatif_step:slug,scenario           200 200 200 404 404 404 404 302
POST whatif_step:theirs,scenario         404 404 404 404 404 404 404 302
POST whatif_step_remove:slug,scenario    302 302 302 404 404 404 404 302
POST whatif_step_remove:theirs,scenario  404 404 404 404 404 404 404 302
GET  whatif_discard:slug,scenario        403 200 200 404 404 404 404 302
POST whatif_discard:theirs,scenario      404 404 404 404 404 404 404 302
POST whatif_adopt:slug,scenario          403 200 200 404 404 404 404 302
POST whatif_adopt:theirs,scenario        404 404 404 404 404 404 404 302
POST report_proposal:slug,scenario       302 302 302 404 404 404 404 302
POST report_proposals_dismiss:slug       403 200 200 404 404 404 404 302
"""
QUERIES = {"whatif_step": "?kind=production", "whatif_working": "?name=NOx&window=12-month&condition=7.10"}


def parts(world, scene):
    scenario = begin_scenario(world.facility, "More clay", by=world.manager)
    save_step(scenario, "a", Step(kind="production", percent="10"), by=world.manager)
    return {"scenario": scenario.id}
