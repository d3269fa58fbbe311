from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
at_the_top: list[URLPattern] = []
