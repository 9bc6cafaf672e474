"""The clinic's own statistics: what is entered for them, and their results."""

from apiflask import APIBlueprint

from homereach_api.statistics import entries, results

routes = APIBlueprint("statistics", __name__)
routes.register_blueprint(entries.routes)
routes.register_blueprint(results.routes)
