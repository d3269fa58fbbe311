"""The look ahead."""

TABLE = """
GET  outlook:slug                        200 200 200 404 404 404 404 302
GET  outlook_limit:slug                  200 200 200 404 404 404 404 302
GET  outlook_plan:slug                   403 200 200 404 404 404 404 302
POST outlook_plan:slug                   403 302 302 404 404 404 404 302
GET  api.forecast:slug                   200 200 200 404 404 404 404 401
"""
QUERIES = {"outlook_limit": "?name=NOx&window=12-month&condition=7.10"}
