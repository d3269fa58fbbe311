from django.apps import AppConfig


class ReceiptsConfig(AppConfig):
    name = "portal.api.receipts"
    label = "api_receipts"
