from apiflask import APIBlueprint

routes = APIBlueprint("exercises", __name__)
