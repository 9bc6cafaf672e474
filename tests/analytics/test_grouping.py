from uuid import uuid4

from homereach.times import utc_now
from homereach_analytics.grouping import group
from homereach_analytics.groups import Header

SOURCE = ("device", 1)
EVENTS = {"[": "session_start", "]": "session_end"}


def grouped(story, walls=(), tags=None):
    """In "[0 5 9]", a start, a sample and an end come at so many seconds, in that order."""
    headers = []
    for seq, word in enumerate(story.split()):
        if word != "lost":
            event, t_us = EVENTS.get(word.strip("0123456789")), int(word.strip("[]")) * 10**6
            what = {"event": event} if event else {"sensor": "hand", "samples": 1}
            tag = (tags or {}).get(seq)
            headers.append(Header(seq, SOURCE, seq, t_us, t_us, t_us, utc_now(), tag, **what))
    return [sorted(h.seq for h in each.members) for each in group(headers, {SOURCE: walls})]


def test_samples_sent_after_the_end_belong_to_the_session_of_their_time():
    assert grouped("[0 1 10] [10 9 11 20]") == [[0, 1, 2, 4], [3, 5, 6]]


def test_a_new_start_ends_a_session_whose_end_was_lost():
    assert grouped("[0 1 lost [10 11 20]") == [[0, 1], [3, 4, 5]]


def test_silence_ends_a_session_that_has_no_end_but_not_one_that_has():
    assert grouped("[0 1 200 400 1000") == [[0, 1, 2, 3], [4]]
    assert grouped("[0 1 1000 1001]") == [[0, 1, 2, 3]]


def test_an_end_without_a_start_gathers_what_led_up_to_it():
    assert grouped("0 1000 1200 1400 1401]") == [[0], [1, 2, 3, 4]]


def test_samples_between_sessions_are_in_neither():
    assert grouped("[0 1 2] 5 6 [10 11 12]") == [[0, 1, 2], [3, 4], [5, 6, 7]]


def test_no_pair_is_made_across_an_archived_session():
    assert grouped("[0 1 lost lost lost lost 21 22]", walls=[3]) == [[0, 1], [6, 7]]


def test_an_endless_stream_is_cut_every_two_hours():
    minutes = " ".join(str(60 * minute) for minute in range(250))
    assert [len(each) for each in grouped(minutes)] == [120, 120, 10]


def test_a_tag_need_not_be_on_every_packet():
    for tagged in (0, 1, 3):
        assert grouped("[0 1 2 3]", tags={tagged: uuid4()}) == [[0, 1, 2, 3]]
