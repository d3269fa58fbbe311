from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from compliance.accounts.access import Access
from compliance.accounts.models import Facility, Organization
from compliance.accounts.tokens import LONGEST_NAME
from portal.web.forms import Form
from portal.web.installation.forms import PasswordForm, email_field, password_field


def any_code_field(label: str = "The code from your app") -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "none", "spellcheck": "false"})
    return forms.CharField(label=label, help_text="Or one of your recovery codes.", max_length=40, widget=widget)


class SignInForm(Form):
    login = email_field("Email")
    login.widget.attrs["autocomplete"] = "username"
    password = password_field("Password", "current-password")


class CodeForm(Form):
    code = any_code_field()


class ResetForm(PasswordForm):
    code = any_code_field()

    def __init__(self, data: Any, *, needs_code: bool) -> None:
        super().__init__(data)
        self.fields["password"].label = "New password"
        if not needs_code:
            del self.fields["code"]


class ChangeForm(Form):
    oldpassword = password_field("Your present password", "current-password")
    password1 = password_field("New password", "new-password", "At least 12 characters. A few words do well.")
    password1.validators.append(validate_password)
    password2 = password_field("The same again", "new-password")

    def clean(self) -> None:
        given = self.cleaned_data
        if "password1" in given and "password2" in given and given["password1"] != given["password2"]:
            self.add_error("password2", "The two passwords differ. Type both again.")


class TokenForm(Form):
    name = forms.CharField(label="Name", help_text="The program that will use it.", max_length=LONGEST_NAME)
    reach = forms.ChoiceField(label="Where")
    may = forms.ChoiceField(
        label="It may",
        widget=forms.RadioSelect,
        choices=[("read", "Only read"), ("write", "Read and write, as far as your role allows")],
        initial="read",
    )
    days = forms.TypedChoiceField(
        label="It expires after",
        coerce=int,
        choices=[(7, "7 days"), (30, "30 days"), (90, "90 days"), (365, "1 year"), (730, "2 years")],
        initial=90,
    )

    def __init__(self, data: Any, access: Access) -> None:
        super().__init__(data)
        organizations = {str(held.organization_id): held.organization for held in access.memberships}
        facilities = {str(facility.id): facility for facility in access.facilities}
        self.places: dict[str, Organization | Facility] = {**organizations, **facilities}
        choices = [(id, f"Your facilities in {one}") for id, one in organizations.items()]
        choices += [(id, f"Only {one} ({one.organization})") for id, one in facilities.items()]
        self.set_choices("reach", [*choices, ("all", "All that you can see")], "Choose…")

    @property
    def terms(self) -> dict[str, Any]:
        given = self.cleaned_data
        place = self.places.get(given["reach"])
        return {
            "organization": place if isinstance(place, Organization) else None,
            "facility": place if isinstance(place, Facility) else None,
            "name": given["name"],
            "is_read_only": given["may"] == "read",
            "days": given["days"],
        }
