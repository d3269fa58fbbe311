TABLE = """
GET  meters:slug                         200 200 200 404 404 404 404 302
POST meters:slug                         200 200 200 404 404 404 404 302
"""
