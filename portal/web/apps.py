from django.apps import AppConfig


class WebConfig(AppConfig):
    name = "portal.web"

    def ready(self) -> None:
        from compliance.ledger import jobs
        from portal.tasks import wake_worker

        jobs.wakers[:] = [wake_worker]
