from flask import Blueprint

pages = Blueprint("renewal", __name__)
