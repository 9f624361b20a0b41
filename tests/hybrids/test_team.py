import pytest

import crossbreed as cb
from tests.probes import number_line

TEAMS = [cb.Relay, cb.Islands, cb.Portfolio]


@pytest.mark.parametrize("team", TEAMS)
def test_members_come_one_by_one_or_in_a_list(team):
    for members in ([cb.Tabu()], [cb.Tabu(), cb.Descent()]):
        assert team(*members) == team(members) == team(members=members)
        assert team(*members).members == tuple(members)
    with pytest.raises(cb.SettingError, match="at least one method"):
        team()


@pytest.mark.parametrize("team", TEAMS)
def test_a_team_ends_by_itself_if_all_its_members_do(team):
    brief, endless = cb.RandomSearch(3, stop=cb.Steps(2)), cb.RandomSearch()
    assert not team(brief, endless).ends_itself(number_line())
    assert team(brief, brief).ends_itself(number_line())
    found = cb.solve(number_line(), team(brief, brief), seed=1)
    assert (found.evaluations, found.stopped_by) == (2 * 6, "finished")


def test_members_are_booked_by_their_place_and_their_kind():
    team = cb.Islands(cb.Tabu(), cb.Descent(), copies=2)
    assert list(map(team.label, range(4))) == ["1:Tabu", "2:Descent", "3:Tabu", "4:Descent"]
