class ClinicRoutes:
    """Shorthand for the API, given an httpx client as `self.http`."""

    def call(self, method, path, body=None, expect=None):
        response = self.http.request(method, f"/api/v1{path}", json=body)
        assert response.status_code == expect if expect else response.is_success, response.text
        return response.json() if response.content else None

    def get(self, path):
        return self.call("GET", path)

    def new_patient(self, **fields):
        usual = {"name": "Test patient", "affected_side": "right", "time_zone": "Europe/Amsterdam"}
        return self.call("POST", "/patients", usual | fields)["id"]

    def new_device(self, patient, kind="arm"):
        return self.call("POST", "/devices", {"kind": kind, "patient_id": patient})

    def sessions(self, patient):
        return self.get(f"/patients/{patient}/sessions")["items"]
