from cutwatch._mqtt.recovery.memory import BrokerMemory, Redeliveries

DOWN, UP = 0xD0, 0x0B


def sifted(committed, arriving):
    """Give the places of the arriving (packet id, digest, duplicate flag) that are applied."""
    memory = BrokerMemory({})
    for packet, mark in committed:
        memory.delivered(packet, mark)
    redeliveries = Redeliveries(BrokerMemory(memory.unsaved()).recent())
    applied = [
        m for place, message in enumerate(arriving) for m in redeliveries.sift(place, *message)
    ]
    return applied + redeliveries.finish()


def test_a_repeat_of_the_last_messages_is_dropped():
    committed = [(1, DOWN), (2, UP), (3, DOWN)]
    assert sifted(committed, [(2, UP, True), (3, DOWN, True), (4, UP, True)]) == [2]


def test_a_new_message_that_looks_like_an_old_one_is_applied():
    committed = [(1, DOWN), (2, UP)]
    assert sifted(committed, [(1, DOWN, True)]) == [0]
    assert sifted(committed, [(1, DOWN, True), (3, UP, False)]) == [0, 1]
    assert sifted(committed, [(2, UP, True), (1, DOWN, True)]) == [1]
    assert sifted(committed, [(2, UP, False)]) == [0]


def test_a_long_run_is_recognised_and_the_record_stays_bounded():
    memory, saved = BrokerMemory({}), {}
    for packet in range(40_000):
        memory.delivered(packet, DOWN)
        if packet % 1000 == 999:
            saved.update(memory.unsaved())
    kept = BrokerMemory({key: value for key, value in saved.items() if value}).recent()
    assert 16_000 < len(kept) < 17_000
    redeliveries = Redeliveries(kept)
    assert not any(redeliveries.sift(n, n, DOWN, True) for n in range(30_000, 40_000))
    assert redeliveries.finish() == []


def test_a_repeated_message_still_counts_as_heard_during_a_replay():
    memory = BrokerMemory({("retained", "sure"): [DOWN], ("retained", "unsure"): [UP, DOWN]})
    state = memory.retained_state()
    assert not memory.heard_since("sure", state)
    memory.retained("sure", DOWN, 0)
    memory.perhaps_retained("unsure", DOWN, 0, "event")
    assert all(memory.heard_since(topic, state) for topic in state)
    assert memory.unsaved() == {}
