"""The kinds of condition that can be written, in the groups in which they are offered."""

from portal.web.permits.base import AttestationForm, BypassForm, ClauseForm
from portal.web.permits.deadline_forms import ClosingForm, EventForm, NoticeForm, RecurringForm, ReportForm
from portal.web.permits.equation_form import EquationForm
from portal.web.permits.limit_forms import EmissionForm, HoursForm, RatioForm, ThroughputForm
from portal.web.permits.monitor_form import MonitorForm

GROUPS: dict[str, dict[str, type[ClauseForm]]] = {
    "Limits": {
        "emission": EmissionForm,
        "throughput": ThroughputForm,
        "hours": HoursForm,
        "ratio": RatioForm,
        "equation": EquationForm,
    },
    "Operation": {"monitor": MonitorForm, "bypass": BypassForm, "attestation": AttestationForm},
    "Deadlines": {
        "recurring": RecurringForm,
        "event": EventForm,
        "closing": ClosingForm,
        "report": ReportForm,
        "notice": NoticeForm,
    },
}
KINDS = {kind: form for group in GROUPS.values() for kind, form in group.items()}
