"""The inspector's workbook and the export."""

TABLE = """
GET  workbook:slug                       200 200 200 404 404 404 404 302
POST workbook:slug                       200 200 200 404 404 404 404 302
GET  setup_export:slug                   200 200 200 404 404 404 404 302
POST setup_export:slug                   200 200 200 404 404 404 404 302
"""
