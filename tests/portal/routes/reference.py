"""EPA's factors and the list of pollutants."""

TABLE = """
GET  setup_factor_search:slug            200 200 200 404 404 404 404 302
GET  setup_factor_process:slug,scc       200 200 200 404 404 404 404 302
POST setup_factor_process:slug,scc       403 200 200 404 404 404 404 302
GET  setup_factor_review:slug,scc        403 302 302 404 404 404 404 302
POST setup_factor_review:slug,scc        403 302 302 404 404 404 404 302
POST setup_contents_check:slug           200 200 200 404 404 404 404 302
"""


def parts(world, scene):
    return {"scc": "10200602"}
