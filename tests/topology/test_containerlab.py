import pytest

LAB = """
name: dc
x-leaf: &leaf {kind: nokia_srlinux, mgmt-ipv4: 192.0.2.1}
topology:
  nodes:
    leaf:
      <<: *leaf
    ${SPINE:=spine}:
  links:
"""


def test_brief_and_extended_links(one):
    loaded = one(f"""{LAB}
    - endpoints: [leaf:e1-1, "spine:et-0/0/0:1"]
    - type: veth
      endpoints: [{{node: leaf, interface: e1-2}}, {{node: spine, interface: 1/1/c1/1}}]
    - endpoints: ["leaf:e1-3", "host:leaf-e1-3"]
    - endpoints: ["macvlan:enp0s3", "spine:e1-4"]
    - {{type: mgmt-net, endpoint: {{node: leaf, interface: e1-5}}}}
    """)
    assert loaded.nodes == ["leaf", "spine"]
    assert loaded.links == ["leaf:e1-1--spine:et-0/0/0:1", "leaf:e1-2--spine:1/1/c1/1"]
    assert "skipped 3 links leading out of the lab: leaf:e1-3, spine:e1-4, leaf:e1-5" in loaded.said


def test_a_node_is_known_by_its_address_and_its_container(one):
    loaded = one(LAB)
    assert loaded.named("192.0.2.1") == loaded.named("clab-dc-leaf") == "leaf"
    assert one(f"prefix: __lab-name{LAB}").named("dc-leaf") == "leaf"


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (LAB + '    - endpoints: ["leaf:e1-1"]', ", line 10: a link should have two ends"),
        (LAB + "  links: []", ', line 10: the key "links" is here twice'),
        (LAB + "{{- range $n := seq 1 4 }}", ", line 10: this is a template"),
        (LAB + "    - a\n   b: c", ", line 11: this is not valid YAML"),
        (LAB + "    - &a [*a]", ', line 10: the alias "a" has no anchor'),
        (LAB.replace("links", "link"), ': unknown key "link" in the topology. Did you mean'),
    ],
    ids=range(6),
)
def test_a_malformed_lab_is_refused(text, start, refusal):
    assert refusal(text).startswith(start)
