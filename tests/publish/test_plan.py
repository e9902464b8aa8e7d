from filterbook.publish.plan import places, unknown_paths
from filterbook.render.outline import Settings

SPECS = ["b/page-10.yaml", "b/page-2.yaml", "a/x.yaml", "z.yaml", "a/deep/y.yml"]


def test_pages_come_before_folders_and_numbers_by_their_value():
    found = places(dict.fromkeys(SPECS, ""), Settings())
    assert list(found) == ["z.yaml", "a/x.yaml", "a/deep/y.yml", "b/page-2.yaml", "b/page-10.yaml"]
    place = found["a/deep/y.yml"]
    assert (place.section, place.root, place.previous.folder, place.next.title) == (
        "A / Deep",
        "../../../",
        "a/x",
        "Page 2",
    )


def test_the_author_sets_order_and_titles():
    site = Settings(order=["b/page-10.yaml", "a/", "b/pgae-2"], sections={"b": "Basics"})
    found = places(dict.fromkeys(SPECS, ""), site)
    assert list(found) == ["b/page-10.yaml", "b/page-2.yaml", "a/x.yaml", "a/deep/y.yml", "z.yaml"]
    assert found["b/page-2.yaml"].section == "Basics"
    assert [problem.text for problem in unknown_paths(site, SPECS, "")] == [
        "order: there is no 'b/pgae-2'; did you mean b/page-2?"
    ]
