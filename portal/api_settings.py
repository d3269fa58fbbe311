"""The settings for the API."""

API_APPS = ["drf_spectacular", "rest_framework"]

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["portal.api.authentication.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "portal.api.base.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "portal.api.base.error_response",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "AirLedger",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "DeviationStatus": "compliance.deviations.models.Deviation.Status",
        "ObligationStatus": "compliance.obligations.models.Obligation.Status",
        "PlanStatus": "compliance.plans.models.Plan.Status",
        "ReportKind": "compliance.reports.models.Kind",
        "ReportStatus": "compliance.reports.models.Report.Status",
    },
}
