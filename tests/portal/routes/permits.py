from compliance.facilities.own_packs import own_packs_of

TABLE = """
GET  own_permits:slug                    302 302 302 404 404 404 404 302
GET  own_new:slug                        403 200 200 404 404 404 404 302
POST own_new:slug                        403 200 200 404 404 404 404 302
GET  own_permit:slug,own                 200 200 200 404 404 404 404 302
GET  own_permit:theirs,own               404 404 404 404 404 404 404 302
GET  own_rename:slug,own                 403 200 200 404 404 404 404 302
POST own_rename:slug,own                 403 200 200 404 404 404 404 302
GET  own_versions:slug,own               200 200 200 404 404 404 404 302
POST own_versions:slug,own               403 200 200 404 404 404 404 302
GET  own_download:slug,own,first         200 200 200 404 404 404 404 302
GET  own_download:theirs,own,first       404 404 404 404 404 404 404 302
GET  own_remove:slug,own                 403 200 200 404 404 404 404 302
POST own_remove:slug,own                 403 200 200 404 404 404 404 302
GET  own_write:slug,own,clause           403 200 200 404 404 404 404 302
POST own_write:slug,own,clause           403 200 200 404 404 404 404 302
POST own_write:theirs,own,clause         404 404 404 404 404 404 404 302
POST own_trial:slug,own,clause           403 200 200 404 404 404 404 302
POST own_terms:slug,own,clause           403 200 200 404 404 404 404 302
"""
QUERIES = {"own_remove": "?part=conditions.0&of=1"}


def parts(world, scene):
    return {"own": own_packs_of(world.facility).get().id, "first": 1, "clause": "equation"}
