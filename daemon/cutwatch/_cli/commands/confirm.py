"""`cutwatch confirm`."""

from cutwatch._cli.options import AsJson, ConfigPath, OneDaemon, TokenFile


def command(
    url: OneDaemon = None,
    token_file: TokenFile = None,
    config: ConfigPath = None,
    as_json: AsJson = False,
) -> None:
    """Say that you have checked `status` against the network. It ends gaps and disputes."""
    import asyncio

    from cutwatch._base.wording import counted, printable
    from cutwatch._cli import remote
    from cutwatch._cli.text.output import print_json
    from cutwatch._config.settings import load_config

    if url is None and token_file is None and (mqtt := load_config(config).mqtt).enabled:
        from cutwatch._mqtt.sender import confirm

        reply = asyncio.run(confirm(mqtt))
    else:
        reply = remote.daemon_to_change(url, config, token_file).confirm()
    if as_json:
        print_json(reply)
        return
    print("Confirmed: past gaps and disputes are ended, and lapsed reports are forgotten.")
    for gap in reply.get("gaps", ()):
        print(f"A gap still stands: {printable(gap['cause'])}; {printable(gap['remedy'])}.")
    if left := reply.get("total"):
        print(f"That leaves {counted(left, 'doubt')}, which `cutwatch status` lists.")
