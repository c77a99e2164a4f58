from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError, CommandParser

from smoltweb.accounts import tokens


class Command(BaseCommand):
    help = "Print a new API token for a user, who can revoke it on their account page."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--read-only", action="store_true", help="The token cannot change anything.")

    def handle(self, *args: Any, username: str, read_only: bool, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user named “{username}”.", returncode=2)
        if not user.is_active:
            raise CommandError(f"The account “{username}” is switched off.", returncode=2)
        self.stdout.write(tokens.issue(user, "From the command line", read_only=read_only))
