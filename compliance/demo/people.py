"""The demo's accounts. They work only while the demo is served."""

from dataclasses import dataclass

PASSWORD = "airledger-demo"


@dataclass(frozen=True)
class DemoPerson:
    email: str
    name: str
    label: str
    does: str


STAFF = DemoPerson("staff@example.com", "Demo Staff", "Staff", "Upload readings, log inspections, type quantities")
MANAGER = DemoPerson("manager@example.com", "Demo Manager", "Manager", "Explain deviations, certify reports")
REGULATOR = DemoPerson("regulator@example.net", "Demo Regulator", "Regulator", "Open what was certified")
ADMIN = DemoPerson("admin@example.com", "Demo Admin", "Admin", "Decide who may do what")
OTHER = DemoPerson("other@example.org", "Demo Outsider", "Another company", "See that tenants stay apart")
PEOPLE = (STAFF, MANAGER, REGULATOR, ADMIN, OTHER)
