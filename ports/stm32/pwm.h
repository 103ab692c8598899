#ifndef PORTS_STM32_PWM_H
#define PORTS_STM32_PWM_H

/* Frees the channel that drives the pin, if one does. */
void pwm_release(unsigned pin);

#endif
