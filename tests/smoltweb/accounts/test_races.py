"""Several people use one link, or step down, at the same moment."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client

from smoltweb.accounts import first_admin, membership


def at_once(posts):
    """Send each (client, address, data) from a thread of its own, and return the statuses."""
    barrier = Barrier(len(posts))

    def send(client, address, data):
        barrier.wait()
        try:
            return client.post(address, data).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(posts)) as threads:
        return sorted(threads.map(send, *zip(*posts, strict=True)))


def four_sign_ups(link):
    password = {"password1": "alder gravel riffle", "password2": "alder gravel riffle"}
    return at_once([(Client(), link, {"username": f"new-{n}"} | password) for n in range(4)])


def test_four_uses_of_the_first_admins_link_make_one_account(transactional_db):
    assert four_sign_ups(first_admin.issue_link_path()) == [302, 404, 404, 404]
    assert User.objects.get().is_superuser


def test_four_uses_of_an_invitation_make_one_account(transactional_db, program, program_admin):
    assert four_sign_ups(membership.invite(program, "Crew", "crew", by=program_admin)) == [302, 404, 404, 404]
    assert (User.objects.count(), program.memberships.count()) == (2, 2)


def test_admins_who_all_leave_at_once_leave_one_behind(transactional_db, program):
    posts = []
    for n in range(4):
        member = program.memberships.create(user=User.objects.create_user(f"admin-{n}"), role="admin")
        client = Client()
        client.force_login(member.user)
        posts.append((client, f"/p/test-river/setup/members/{member.pk}/remove/", {}))
    at_once(posts)
    assert program.memberships.get().role == "admin"


def test_server_admins_who_all_step_down_at_once_leave_one_behind(transactional_db):
    posts = []
    for n, change in enumerate(["switch-off", "unmake-admin"] * 2):
        admin = User.objects.create_superuser(f"admin-{n}")
        client = Client()
        client.force_login(admin)
        posts.append((client, f"/people/{admin.pk}/", {"change": change}))
    at_once(posts)
    assert User.objects.filter(is_superuser=True, is_active=True).count() == 1
