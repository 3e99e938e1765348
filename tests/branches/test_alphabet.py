import re

from branches.models import Branch, Region

IN_ORDER = [
    *("Alpha", "Авдіївка", "Гусятин", "Ґалаґани", "Дніпро", "Енергодар", "Євпаторія", "Житомир", "Ирій", "Ізюм"),
    *("Іяр", "Їжаківка", "Йосипівка", "Камінь", "Кам’янець", "Кам'янка", "Київ", "Кілія", "Косів", "Яготин"),
]


def test_names_follow_the_ukrainian_alphabet(client, analyst):
    for name in sorted(IN_ORDER):
        Branch.objects.create(code=name, name=name, region=Region.objects.create(code=name, name=name))
    client.force_login(analyst)

    assert [branch.name for branch in Branch.objects.all()] == IN_ORDER
    assert [branch.name for branch in Branch.objects.order_by("-region")] == IN_ORDER[::-1]
    for address, expected in (("branch/", IN_ORDER), ("branch/?o=-1", IN_ORDER[::-1]), ("region/", IN_ORDER)):
        page = client.get(f"/admin/branches/{address}").text.replace("&#x27;", "'")
        assert re.findall(r"/change/[^>]*>([^<]+)</a>", page) == expected
