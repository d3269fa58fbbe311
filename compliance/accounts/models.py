from datetime import date
from functools import cached_property
from typing import ClassVar, Self

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.utils import timezone

from calculations.clock import Clock
from compliance.ledger.base import Record, Versioned


class User(Record, AbstractBaseUser):
    # Always in lower case.
    email = models.EmailField(unique=True)
    name = models.CharField(max_length=200, blank=True)
    # False once archived.
    is_active = models.BooleanField(default=True)
    is_demo = models.BooleanField(default=False)
    # Of the installation: creates organizations and agencies, and sees none of their records.
    is_administrator = models.BooleanField(default=False)
    # Made from a link that its inviter could have opened, so nothing shows that the address is its holder's.
    is_unconfirmed = models.BooleanField(default=False)

    USERNAME_FIELD = EMAIL_FIELD = "email"
    objects: ClassVar[BaseUserManager[Self]] = BaseUserManager()

    def __str__(self) -> str:
        return self.name or self.email

    @property
    def signature(self) -> str:
        return f"{self.name} <{self.email}>" if self.name else self.email

    @property
    def may_sign_in(self) -> bool:
        """The demo's password is public, so its accounts work only while the demo is served."""
        return self.is_active and (settings.DEMO or not self.is_demo)


class Organization(Record):
    slug = models.SlugField(unique=True)
    name = models.CharField(max_length=200)
    requires_second_factor = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name


class Agency(Record):
    slug = models.SlugField(unique=True)
    name = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.name


class Facility(Record):
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="facilities")
    agency = models.ForeignKey(Agency, models.PROTECT, null=True, related_name="+")
    # It ends in a random suffix, so that no tenant can guess another's.
    slug = models.SlugField(max_length=60, unique=True)
    name = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)
    timezone = models.CharField(max_length=100)

    def __str__(self) -> str:
        return self.name

    @property
    def file_stem(self) -> str:
        """The slug without its random suffix."""
        return self.slug.rpartition("-")[0]

    @cached_property
    def clock(self) -> Clock:
        return Clock.parse(self.timezone)

    @property
    def today(self) -> date:
        return self.clock.day_of(timezone.now())


class Role(models.TextChoices):
    """Each may do all that the one before it may."""

    STAFF = "staff"
    MANAGER = "manager"
    ADMIN = "admin"


class Membership(Record, Versioned):
    user = models.ForeignKey(User, models.PROTECT, related_name="memberships")
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="memberships")
    # Empty for all of the organization's facilities.
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    role = models.CharField(max_length=20, choices=Role)
    may_sign = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user", "facility"], name="one_role_in_a_facility"),
            models.UniqueConstraint(
                fields=["user", "organization"], condition=models.Q(facility=None), name="one_role_in_an_organization"
            ),
            models.CheckConstraint(condition=~models.Q(role="staff", may_sign=True), name="staff_do_not_sign"),
            models.CheckConstraint(
                condition=~models.Q(role="admin") | models.Q(facility=None), name="admins_have_all_facilities"
            ),
        ]


class Regulator(Record):
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    agency = models.ForeignKey(Agency, models.PROTECT, related_name="regulators")
    appointed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "agency"], name="one_seat_in_an_agency")]


class Token(Record):
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    # Empty for all that the person may see.
    organization = models.ForeignKey(Organization, models.PROTECT, null=True, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    # Those whose admin has shut it out, while it goes on working elsewhere.
    barred_from = models.ManyToManyField(Organization, related_name="+")
    name = models.CharField(max_length=100, default="Command line")
    is_read_only = models.BooleanField(default=False)
    # Whether whoever made it had given a code, or had the command line.
    has_second_factor = models.BooleanField(default=True)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    # Empty only for one from before tokens expired.
    expires_at = models.DateTimeField(null=True)
    last_used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    @property
    def reach(self) -> str:
        return str(self.facility or self.organization or "all that its owner can see")


class Departure(Record):
    """A person's last role in an organization, or their seat in an agency, ended. Nothing older opens it again."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The organization's or the agency's id.
    body = models.UUIDField(db_index=True)
    at = models.DateTimeField(default=timezone.now)


class Tally(Record):
    """Recent tries of one kind, by one account or address."""

    key = models.CharField(max_length=64, unique=True)
    count = models.PositiveIntegerField(default=0)
    ends_at = models.DateTimeField(db_index=True)


class PasswordReset(Record):
    """Its id is that of its mail."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    sha256 = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()


class SecondFactor(Record):
    """A person's authenticator app, and their failed tries."""

    user = models.OneToOneField(User, models.PROTECT, related_name="+")
    # Encrypted. Empty until they have enrolled.
    secret = models.CharField(max_length=300, default="")
    # Of the recovery codes that are still unused.
    recovery_hashes = models.JSONField(default=list)
    enrolled_at = models.DateTimeField(null=True)
    # The time step of the last code that was accepted.
    last_step = models.BigIntegerField(default=0)
    failures = models.PositiveSmallIntegerField(default=0)
    failed_at = models.DateTimeField(null=True)


class Invitation(Record):
    """To a role in an organization, or to a seat in an agency. Sending it again makes a new one."""

    email = models.EmailField()
    organization = models.ForeignKey(Organization, models.PROTECT, null=True, related_name="invitations")
    agency = models.ForeignKey(Agency, models.PROTECT, null=True, related_name="invitations")
    role = models.CharField(max_length=20, choices=Role, default="")
    may_sign = models.BooleanField(default=False)
    # None for all of the organization's facilities.
    facilities = models.ManyToManyField(Facility, related_name="+")
    # From the installation's administrator, to an organization that has no admin.
    is_for_first_admin = models.BooleanField(default=False)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    # When it was accepted, revoked or replaced.
    ended_at = models.DateTimeField(null=True)
    # The inviter sees one link. The other goes only by mail, so it shows that its holder reads that mailbox.
    shown_sha256 = models.CharField(max_length=64, unique=True)
    mailed_sha256 = models.CharField(max_length=64, unique=True)
    # The outbox's columns. Its mail is written as it is sent, so that no table holds a link.
    attempts = models.PositiveIntegerField(default=0)
    try_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    sent_at = models.DateTimeField(null=True)
    error = models.TextField(default="")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(organization=None) ^ models.Q(agency=None), name="invited_to_one_body"
            )
        ]

    @property
    def body(self) -> Organization | Agency:
        body = self.organization or self.agency
        assert body
        return body

    @property
    def offer(self) -> str:
        if self.agency_id:
            return "regulator"
        places = ", ".join(sorted(str(facility) for facility in self.facilities.all())) or "all facilities"
        return f"{self.role} at {places}{', who may certify' * self.may_sign}"

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()

    @property
    def is_usable(self) -> bool:
        """It lasts only while its sender could send it again, so that nobody keeps a spare key."""
        if self.has_expired or not self.by.may_sign_in:
            return False
        if self.organization is None:
            return self.by.is_administrator
        admins = self.organization.memberships.filter(role=Role.ADMIN)
        if self.is_for_first_admin:
            return self.by.is_administrator and not admins.exists()
        return admins.filter(user=self.by).exists()
