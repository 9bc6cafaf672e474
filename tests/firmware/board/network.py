STA_IF = 0
in_reach = {}  # passwords by name


class WLAN:
    def __init__(self, interface):
        self.joined = None

    def active(self, is_active):
        pass

    def connect(self, name, password):
        self.joined = name, password

    def disconnect(self):
        self.joined = None

    def isconnected(self):
        return self.joined in in_reach.items()
