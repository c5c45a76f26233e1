"""The live map: one page, and the private routes under /_map/ that feed it.

The page holds one stream open. It is sent a *scene*, the part of the network to draw, and then
the state of that scene whenever it changes. Verdicts come from the public probe route alone.
"""

from aiohttp import web

from cutwatch._analysis.background import Background
from cutwatch._live.live import Live

from . import page
from .about import About
from .loads import Loads
from .past import Past
from .scenes import Scenes
from .search import Search
from .shading import Shading
from .states import SceneStates
from .stream import Streams


def routes(live: Live, *, is_live: bool = True) -> list[web.RouteDef]:
    """Without `is_live`, the page says that it shows a file, and leaves out what needs events."""
    # A thread each for layout, state, search and the past, so that none waits for another.
    background = Background(4)
    scenes, states = Scenes(live, background), SceneStates(live, background, is_live=is_live)
    loads, past = Loads(live), Past(live, background)
    about, shading = About(live), Shading(live, scenes, loads)
    return [
        *page.routes(),
        web.get("/_map/events", Streams(live, scenes, states, loads).serve),
        web.get("/_map/search", Search(live, background).serve),
        web.get("/_map/about", about.serve),
        web.get("/_map/unwatched", about.serve_unwatched),
        web.get("/_map/past", past.serve_page),
        web.get("/_map/replay", past.serve_replay),
        web.post("/_map/shade", shading.serve),
        web.post("/_map/load", shading.serve_load),
    ]
