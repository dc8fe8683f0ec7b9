"""Chromium on a live server. A console error or a request to another host fails the test."""

import pytest
from django.test import Client
from playwright.sync_api import expect, sync_playwright

from tests import programs

DESKTOP = {"width": 1440, "height": 900}
PHONE = {"width": 390, "height": 844}
TIMEOUT_MS = 60_000
#: Chromium's own toolbar, which nobody sees, takes most of a second for each page. It heeds only
#: its last list of features, so the second half repeats what Playwright turns off.
DISABLED_FEATURES = (
    "InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,"
    "SpareRendererForSitePerProcess,"
    "AimEnabled,AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync,"
    "DestroyProfileOnBrowserClose,HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,"
    "MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch,"
    "SuppressFullscreenFromUnfocusedView,ThirdPartyStoragePartitioning"
)
WITHOUT_WEBGL = """
    const getContext = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind, ...options) {
        return kind.startsWith("webgl") ? null : getContext.call(this, kind, ...options);
    };
"""


@pytest.fixture(scope="module")
def browser():
    # Playwright keeps an event loop in this thread, which Django mistakes for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        expect.set_options(timeout=TIMEOUT_MS)
        arguments = ["--enable-unsafe-swiftshader", f"--disable-features={DISABLED_FEATURES}"]
        yield playwright.chromium.launch(
            executable_path=programs.chromium(playwright), args=arguments
        )


@pytest.fixture
def browser_problems():
    problems = []
    yield problems
    assert problems == []


@pytest.fixture
def open_page(live_server, browser, browser_problems):
    contexts = []

    def refuse(route):
        browser_problems.append(f"outside request: {route.request.url}")
        route.abort()

    def note(message):
        if message.type == "error":
            browser_problems.append(f"console: {message.text} ({message.location['url']})")

    def open_page(viewport=DESKTOP, *, webgl=False):
        context = browser.new_context(base_url=live_server.url, viewport=viewport)
        contexts.append(context)
        context.set_default_timeout(TIMEOUT_MS)
        context.route(lambda url: not url.startswith((f"{live_server.url}/", "blob:")), refuse)
        context.on("console", note)
        context.on("weberror", lambda error: browser_problems.append(f"script: {error.error}"))
        if not webgl:
            context.add_init_script(WITHOUT_WEBGL)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture
def webgl_page(open_page):
    return open_page(webgl=True)


@pytest.fixture
def phone(open_page):
    return open_page(PHONE)


@pytest.fixture
def log_in(live_server, settings):
    def log_in(page, user):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        name = settings.SESSION_COOKIE_NAME
        cookie = {"name": name, "value": client.cookies[name].value, "url": live_server.url}
        page.context.add_cookies([cookie])

    return log_in
