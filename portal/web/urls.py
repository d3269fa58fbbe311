from django.urls import URLPattern, URLResolver, include, path, register_converter

from calculations.clock import Month
from portal.web.calendar import feeds
from portal.web.calendar import lists as calendar
from portal.web.guide import urls as guide
from portal.web.notifications import views as notifications
from portal.web.operations.health import healthz
from portal.web.rounds import kit
from portal.web.views import (
    demo,
    facility,
    home,
    months,
    people,
    permit,
    quantities,
    setup,
    totals,
)


class MonthConverter:
    regex = "[0-9]{4}-[0-9]{2}"

    def to_python(self, text: str) -> Month:
        return Month.parse(text)

    def to_url(self, month: Month | str) -> str:
        return str(month)


register_converter(MonthConverter, "month")

_of_a_facility: list[URLPattern | URLResolver] = [
    path("", totals.overview, name="facility"),
    path("figure/", totals.figure, name="figure"),
    path("emissions/", totals.emissions, name="emissions"),
    path("emissions.<slug:kind>", totals.export, name="export"),
    path("months/", months.months, name="months"),
    path("months/<month:month>/", months.month, name="month"),
    path("months/closed/<uuid:id>/", months.closed, name="closed"),
    path("", include("portal.web.guide.urls")),
    path("", include("portal.web.reference.urls")),
    path("", include("portal.web.takeaway.urls")),
    path("ahead/", include("portal.web.outlook.urls")),
    path("what-if/", include("portal.web.whatif.urls")),
    path("permit/own/", include("portal.web.permits.urls")),
    path("permit/", permit.permit, name="permit"),
    path("permit/condition/", permit.condition, name="condition"),
    path("permit/answers/", permit.answer_several, name="answer_several"),
    path("permit/answers/<uuid:id>/withdraw/", permit.withdraw_answer, name="withdraw_answer"),
    path("permit/answers/<uuid:id>/file/", permit.answer_file, name="answer_file"),
    path("setup/", setup.setup, name="setup"),
    path("setup/<uuid:id>/", setup.entry, name="setup_entry"),
    path("setup/<uuid:id>/change/", setup.change, name="setup_change"),
    path("setup/<uuid:id>/remove/", setup.remove, name="setup_remove"),
    path("setup/<uuid:id>/attach/", setup.add_attachment, name="setup_attach"),
    path("setup/<slug:key>/", setup.section, name="setup_section"),
    path("setup/<slug:key>/add/", setup.add, name="setup_add"),
    path("attachments/<uuid:id>/", setup.attachment, name="attachment"),
    path("progress/", facility.progress, name="progress"),
    path("history/", facility.history, name="history"),
    path("", include("portal.web.running.urls")),
    path("devices/", include("portal.web.devices.urls")),
    path("uploads/", include("portal.web.uploads.urls")),
    path("samples/<str:name>", demo.sample, name="sample"),
    path("quantities/", quantities.quantities, name="quantities"),
    path("quantities/stock/", quantities.stock, name="stock"),
    path("quantities/waste/", quantities.shipment, name="shipment"),
    path("quantities/carried-in/", setup.carried_in, name="carried_in"),
    path("quantities/<uuid:id>/", quantities.quantity, name="quantity"),
    path("", include("portal.web.rounds.urls")),
    path("plans/", include("portal.web.plans.urls")),
    path("deviations/", include("portal.web.deviations.urls")),
    path("calendar/", include("portal.web.calendar.urls")),
    path("notices/", include("portal.web.notices.urls")),
    path("alerts/", notifications.thresholds, name="thresholds"),
    path("reports/", include("portal.web.reports.urls")),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("healthz", healthz, name="healthz"),
    path("accounts/pin/", kit.pin, name="pin"),
    path("accounts/demo/", demo.sign_in, name="demo_sign_in"),
    path("notifications/", notifications.notifications, name="notifications"),
    path("notifications/delivery/", notifications.delivery, name="delivery"),
    path("notifications/<uuid:id>/", notifications.notification, name="notification"),
    path("calendar/", calendar.whole_calendar, name="whole_calendar"),
    path("calendar/feed/", feeds.feed_settings, name="feed_settings"),
    path("calendar/feed/<slug:secret>.ics", feeds.feed, name="feed"),
    path("people/", people.people, name="people"),
    path("people/<uuid:id>/", people.role, name="role"),
    path("", include("portal.web.installation.urls")),
    path("", include(guide.at_the_top)),
    path("", include("portal.web.account.urls")),
    path("", include("portal.web.operations.urls")),
    path("", include("portal.web.audit.urls")),
    path("review/", include("portal.web.reviews.urls")),
    path("facilities/<slug:slug>/", include(_of_a_facility)),
]
