"""Fleets given as tables."""

from fastapi import APIRouter, Request

from api.backend import ScratchFolder, TheBackend
from api.bodies.receiving import receive_form
from api.intake.files import read_fleet_file
from api.refusals import BODY_REFUSALS
from api.schemas.fleets import Fleet
from api.schemas.raw_bodies import form_request
from api.schemas.uploads import FleetForm

router = APIRouter(prefix="/v1/fleets", tags=["fleets"])


@router.post("/read", response_description="The fleet.", responses=BODY_REFUSALS, openapi_extra=form_request(FleetForm))
async def read_fleet(request: Request, backend: TheBackend, scratch: ScratchFolder) -> Fleet:
    """Turn a table of units into a job's `resources`. Nothing is stored."""
    body = await receive_form(request, scratch, backend.settings)
    return await backend.readers(body).run(read_fleet_file, body)
