"""Request bodies: received within limits, then read strictly.

Routes read their own bodies, as FastAPI would buffer and parse one on the event loop before checking the key.
"""
