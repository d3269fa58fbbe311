from django.urls import path

from portal.web.calendar import detail, lists, several, tasks

urlpatterns = [
    path("", lists.calendar, name="calendar"),
    path("several/", several.several, name="obligations_several"),
    path("tasks/add/", tasks.add, name="task_add"),
    path("records/<uuid:id>/file/", detail.file, name="obligation_file"),
    path("records/<uuid:id>/take-back/", detail.take_back, name="obligation_take_back"),
    path("<uuid:id>/", detail.obligation, name="obligation"),
]
