from compliance.transfer.setup_import import keep_spreadsheet

TABLE = """
GET  facility_new                              403 403 200 403 403 403 200 302
POST facility_new                              403 403 200 403 403 403 200 302
GET  setup_guide:slug                          403 302 302 404 404 404 404 302
POST setup_step:slug,guide_step                403 200 200 404 404 404 404 302
POST setup_step_entry:slug,guide_step,key      403 200 200 404 404 404 404 302
POST setup_import:slug                         403 200 200 404 404 404 404 302
GET  setup_import_template:slug                200 200 200 404 404 404 404 302
POST setup_import_preview:slug,spreadsheet     403 200 200 404 404 404 404 302
POST setup_import_preview:theirs,spreadsheet   404 404 404 404 404 404 404 302
"""


def parts(world, scene):
    file = keep_spreadsheet(world.facility, "sources.csv", b"ID\nK9\n", by=world.manager)
    return {"guide_step": "facility", "spreadsheet": file.id}
