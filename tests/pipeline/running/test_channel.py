import io
import pickle

from pipeline.running.channel import Channel


def test_only_whole_messages_arrive_whatever_python_printed_at_its_start():
    sent = io.BytesIO()
    Channel(io.BytesIO(), sent, on_end=lambda: None).send("solving", 3)
    heard = b"Welcome\nto this site" + sent.getvalue() + pickle.dumps(("solved", "x" * 99))[:50]
    channel = Channel(io.BytesIO(heard), io.BytesIO(), on_end=lambda: None)
    assert [channel.receive(), channel.receive()] == [("solving", 3), ("gone", None)]
