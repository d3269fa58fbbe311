from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from compliance.accounts.models import Facility, Role
from compliance.accounts.services import LONGEST_EMAIL
from portal.web.forms import Form

ROLES = [
    (Role.STAFF, "Staff: sees the facilities, adds records and prepares reports"),
    (Role.MANAGER, "Manager: also explains deviations"),
    (Role.ADMIN, "Admin: also invites people, gives roles and links agencies"),
]
_MAY_SIGN = "May certify reports as a responsible official"


def email_field(label: str, hint: str = "", *, required: bool = True) -> forms.EmailField:
    invalid = {"invalid": "Write it like name@example.com."}
    return forms.EmailField(
        label=label, help_text=hint, required=required, max_length=LONGEST_EMAIL, error_messages=invalid
    )


def password_field(label: str, purpose: str, hint: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": purpose})
    return forms.CharField(label=label, help_text=hint, strip=False, widget=widget)


class PasswordForm(Form):
    password = password_field("Password", "new-password", "At least 12 characters. A few words do well.")
    again = password_field("The same again", "new-password")

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        validate_password(password)
        return password

    def clean(self) -> None:
        given = self.cleaned_data
        if "password" in given and "again" in given and given["password"] != given["again"]:
            self.add_error("again", "The two passwords differ. Type both again.")


class AccountForm(PasswordForm):
    name = forms.CharField(
        label="Your name",
        help_text="It stands beside what you enter and sign.",
        max_length=200,
        widget=forms.TextInput({"autocomplete": "name"}),
    )
    field_order = ["name"]


class FirstRunForm(AccountForm):
    code = forms.CharField(label="Set-up code", max_length=200, widget=forms.TextInput({"autocomplete": "off"}))
    email = email_field("Your e-mail address", "You sign in with it.")


class DisplacingForm(AccountForm):
    displace = forms.BooleanField(
        label="I did not make that account. Close it, and end its roles.",
        error_messages={"required": "Check the box, or sign in to that account."},
    )


class RenewingForm(PasswordForm):
    present = password_field("Your present password", "current-password")
    field_order = ["present"]

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["password"].label = "New password"


class NameForm(Form):
    name = forms.CharField(label="Name", max_length=200)


class RenameForm(NameForm):
    seen = forms.CharField(widget=forms.HiddenInput, strip=False)


class OrganizationForm(Form):
    name = forms.CharField(label="Name", help_text="The company that holds the permits.", max_length=200)
    admin = forms.ChoiceField(
        label="Its first admin",
        help_text="The admin adds facilities and invites everyone else.",
        widget=forms.RadioSelect,
        choices=[("me", "I am"), ("other", "Someone else, whom I invite")],
        initial="me",
    )
    email = email_field("Their e-mail address", required=False)
    may_sign = forms.BooleanField(label="The admin may certify reports as a responsible official", required=False)

    def clean(self) -> None:
        if self.cleaned_data.get("admin") == "other" and self.cleaned_data.get("email") == "":
            self.add_error("email", "Fill this in.")


class AddressForm(Form):
    email = email_field("E-mail address")


class RoleForm(Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    role = forms.ChoiceField(
        label="Role", widget=forms.RadioSelect, choices=[*ROLES, ("none", "No role: end this one")]
    )
    may_sign = forms.BooleanField(label=_MAY_SIGN, required=False)


class NewRoleForm(Form):
    role = forms.ChoiceField(label="Role", widget=forms.RadioSelect, choices=ROLES)
    may_sign = forms.BooleanField(label=_MAY_SIGN, required=False)
    reach = forms.ChoiceField(
        label="Where",
        widget=forms.RadioSelect,
        choices=[("all", "At all facilities, including later ones"), ("some", "Only at some")],
    )
    facilities = forms.MultipleChoiceField(label="Facilities", widget=forms.CheckboxSelectMultiple, required=False)

    def __init__(self, data: Any, facilities: Iterable[Facility], reach: str) -> None:
        super().__init__(data, initial={"reach": reach})
        self.offered = {str(facility.id): facility for facility in facilities}
        self.set_choices("facilities", self.offered.items())

    def clean(self) -> None:
        """An empty choice must never come to mean all."""
        given = self.cleaned_data
        if given.get("reach") == "some" and given.get("facilities") == []:
            self.add_error("facilities", "Choose at least one.")

    @property
    def terms(self) -> dict[str, Any]:
        given = self.cleaned_data
        chosen = [self.offered[id] for id in dict.fromkeys(given["facilities"])] if given["reach"] == "some" else []
        return {"role": given["role"], "may_sign": given["may_sign"], "facilities": chosen}


class InviteForm(NewRoleForm):
    email = email_field("E-mail address")


class LinkForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    agency = forms.ChoiceField(label="Agency", required=False)
