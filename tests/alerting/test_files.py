import re
import subprocess

import pytest
import yaml

from tests.alerting.stack import DEPLOY, SHIPPED
from tests.support.needs import program


def run(name, *arguments):
    done = subprocess.run([program(name), *arguments], cwd=SHIPPED, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def load(name):
    return yaml.safe_load((SHIPPED / name).read_text())


def test_promtool_accepts_the_configuration_and_the_rules_pass_their_tests():
    run("promtool", "check", "config", "prometheus.yml")
    run("promtool", "test", "rules", "rules.test.yml")


def test_every_alert_has_a_case_in_which_it_fires_and_a_place_in_the_docs():
    files = load("prometheus.yml")["rule_files"]
    groups = [group for file in files for group in load(file)["groups"]]
    alerts = {rule["alert"] for group in groups for rule in group["rules"] if "alert" in rule}
    cases = [case for test in load("rules.test.yml")["tests"] for case in test["alert_rule_test"]]
    assert {case["alertname"] for case in cases if case.get("exp_alerts")} == alerts
    docs = (DEPLOY.parent / "docs/guides/alerting.md").read_text()
    assert set(re.findall(r"^\| `([A-Z]\w+)`", docs, re.MULTILINE)) == alerts


@pytest.mark.parametrize(
    ("labels", "receiver"),
    [
        ("alertname=CutwatchIncident", "operators"),
        ("alertname=CutwatchDown", "operators"),
        ("alertname=CutwatchNodeLost", "nobody"),
        ("alertname=PingFailed feeds=cutwatch", "cutwatch"),
    ],
)
def test_routes(labels, receiver):
    routed = run(
        "amtool", "config", "routes", "test", "--config.file=alertmanager.yml", *labels.split()
    )
    assert routed.split() == [receiver]


@pytest.mark.parametrize(
    ("node", "instance", "result"),
    [
        ("", "core1", "core1"),
        ("", "core1.example.net:9100", "core1.example.net"),
        ("", "https://core1:8443/health", "core1"),
        ("", "[2001:db8::1]:9100", "2001:db8::1"),
        ("core1", "192.0.2.1:9100", "core1"),
        ("", "", ""),
    ],
)
def test_the_relabelling_takes_the_host_from_an_instance(node, instance, result):
    [relabelling] = load("prometheus.yml")["alerting"]["alert_relabel_configs"]
    found = re.fullmatch(relabelling["regex"], f"{node};{instance}")
    assert (
        found.expand(relabelling["replacement"].replace("$", "\\")) if found else node
    ) == result
