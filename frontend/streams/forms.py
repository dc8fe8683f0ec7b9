from django import forms

from faultspan.integrations.streams.models import Stream


class StreamForm(forms.ModelForm):
    class Meta:
        model = Stream
        fields = [
            "name",
            "host",
            "port",
            "idcode",
            "current_step_a",
            "voltage_step_percent",
            "is_active",
        ]
        labels = {
            "current_step_a": "Current step (A)",
            "voltage_step_percent": "Voltage step (%)",
            "is_active": "Connect to this stream",
        }
        help_texts = {
            "host": "The PMU's or concentrator's name or address.",
            "idcode": "As set in the device.",
            "current_step_a": "Above everyday load switching.",
            "voltage_step_percent": "Catches an end that feeds little current.",
        }
