"""A real Nautobot, with its PostgreSQL and Redis on Unix sockets."""

import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.needs import missing, program
from tests.support.servers import Server, eventually, free_port, listens

TOKEN = "0123456789" * 4

SETTINGS = """
from collections import defaultdict
from pathlib import Path
from nautobot.core.settings import *

HERE = Path(__file__).parent
SECRET_KEY = "for a test " * 6
ALLOWED_HOSTS = ["127.0.0.1"]
INSTALLATION_METRICS_ENABLED = False
MAX_PAGE_SIZE = 3
CELERY_BROKER_URL = "memory://"
CACHES["default"]["LOCATION"] = f"unix://{HERE}/redis.sock"
DATABASES["default"].update(HOST=f"{HERE}/db", NAME="postgres", USER="postgres")


class NoMigrations(defaultdict):
    "Making the tables at once takes seconds, where the migrations take minutes."

    def __contains__(self, app):
        return True


MIGRATION_MODULES = NoMigrations(lambda: None)
"""

# Routers in two sites, joined through a panel and by a planned cable, and a server on both.
NETWORK = f"""
from django.contrib.auth import get_user_model
from django.contrib.contenttypes.models import ContentType
from nautobot.dcim.models import *
from nautobot.extras.models import Role, Status
from nautobot.users.models import Token

def choice(model, name):
    found, _ = model.objects.get_or_create(name=name)
    found.content_types.set(ContentType.objects.filter(app_label="dcim"))
    return found

Token.objects.create(user=get_user_model().objects.create_superuser("admin"), key="{TOKEN}")
active, site = choice(Status, "Active"), choice(LocationType, "Site")
kind = DeviceType.objects.create(manufacturer=Manufacturer.objects.create(name="m"), model="m")
north, south = (
    Location.objects.create(name=name, location_type=site, status=active)
    for name in ("north", "south")
)

def device(name, role, place):
    return Device.objects.create(
        name=name, role=choice(Role, role), location=place, device_type=kind, status=active
    )

def port(owner):
    name = f"eth{{owner.interfaces.count() + 1}}"
    return Interface.objects.create(device=owner, name=name, type="10gbase-t", status=active)

def cable(a, b, status="Connected"):
    Cable(termination_a=a, termination_b=b, status=choice(Status, status)).save()

r1, r2 = device("r1", "Router", north), device("r2", "Router", south)
server, far = device("db", "Server", south), device("far", "Router", south)
panel = device("panel", "Patch panel", north)
rear = RearPort.objects.create(device=panel, name="back", type="lc")
front = FrontPort.objects.create(device=panel, name="A", type="lc", rear_port=rear)
cable(port(r1), front)
cable(rear, port(r2))
cable(port(r1), port(r2), "Planned")
cable(port(r1), port(server))
cable(port(r2), port(server))
cable(port(r2), port(far))
"""


@contextmanager
def running_nautobot():
    """Give its address. `make nautobot` installs it, and names its program in NAUTOBOT_SERVER."""
    nautobot = os.environ["NAUTOBOT_SERVER"]
    postgres = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None) or missing("PostgreSQL")
    owner = "nobody" if os.geteuid() == 0 else None  # PostgreSQL will not run as root.
    with TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)

        def start(*command, **options):
            server = Server()
            server.log_path = folder / f"{Path(command[0]).name}.log"
            server.launch(list(map(str, command)), cwd=folder, **options)
            stack.callback(server.stop)
            return server

        def run(*command, **options):
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)
            assert done.returncode == 0, done.stderr

        folder.chmod(0o755)
        (database := folder / "db").mkdir()
        if owner:
            shutil.chown(database, owner)
        run(postgres / "initdb", "--no-sync", "-U", "postgres", "-E", "UTF8", database, user=owner)
        start(postgres / "postgres", "-F", "-D", database, "-k", database, "-h", "", user=owner)
        start(program("redis-server"), "--port", 0, "--unixsocket", "redis.sock", "--save", "")
        eventually(lambda: (folder / "redis.sock").exists() and any(database.glob(".s.PGSQL*")))

        (folder / "nautobot_config.py").write_text(SETTINGS)
        env, port = os.environ | {"NAUTOBOT_ROOT": name}, free_port()
        run(nautobot, "migrate", "--run-syncdb", "--skip-checks", env=env)
        run(nautobot, "shell", "--command", f"exec({NETWORK!r}, {{}})", env=env)
        web = start(nautobot, "runserver", "--noreload", f"127.0.0.1:{port}", env=env)
        eventually(lambda: web.alive() and listens(port), 180)
        yield f"http://127.0.0.1:{port}"
