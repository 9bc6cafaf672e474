from homereach_dashboard import tabs, text
from homereach_dashboard.admin import audit, people, safety, systems


def page() -> None:
    text.heading("Administration", 1)
    tabs.show(
        {
            "People": people.tab,
            "Safety": safety.tab,
            "Audit trail": audit.tab,
            "Other systems": systems.tab,
        }
    )
