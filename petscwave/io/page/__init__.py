"""The diagram of any waves as one web page, which needs no server and no network.

Start with `write.py`, which joins `page.html`, `page.css`, the scripts and the data. `contents.py`
describes the data. `main.js` is where the browser starts.
"""
