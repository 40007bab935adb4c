from flask import Blueprint

pages = Blueprint("letter", __name__)
