/* The registers and facts in which the STM32F4 differs from the other families. */
#ifndef PORTS_STM32F4_FAMILY_H
#define PORTS_STM32F4_FAMILY_H

#include "ports/cortex-m/cpu.h"

#define HSI_HZ 16000000U
#define LSI_KHZ 32U
#define SPI_MAX_HZ 42000000U

typedef struct {
    Register CR, PLLCFGR, CFGR, CIR, AHBRSTR[4], APB1RSTR, APB2RSTR, reserved_28[2];
    Register AHB1ENR, AHB2ENR, reserved_38[2], APB1ENR, APB2ENR, reserved_48[10], BDCR, CSR;
} Rcc;

#define RCC ((Rcc *)0x40023800)
#define RCC_CFGR_PPRE1_SHIFT 10
#define RCC_CFGR_PPRE2_SHIFT 13

typedef struct {
    Register MODER, OTYPER, OSPEEDR, PUPDR, IDR, ODR, BSRR, LCKR, AFR[2];
} Gpio;

#define GPIOA_ADDRESS 0x40020000U
#define EXTI_ADDRESS 0x40013C00U
#define EXTICR_OWNER_ADDRESS 0x40013800U /* SYSCFG */
#define TIM1_ADDRESS 0x40010000U
#define USART1_ADDRESS 0x40011000U
#define USART6_ADDRESS 0x40011400U

#define ADC1_ADDRESS 0x40012000U
#define ADC_CR2_SWSTART BIT(30)

#define FLASH_ADDRESS 0x40023C00U
#define FLASH_SR_BSY BIT(16)
#define FLASH_SR_ERRORS 0xF2U    /* OPERR, WRPERR, PGAERR, PGPERR and PGSERR */
#define FLASH_CR_PSIZE_32 BIT(9) /* needs a supply of 2.7 V or more */
#define FLASH_CR_PROGRAM (BIT(0) | FLASH_CR_PSIZE_32)
#define FLASH_CR_STRT BIT(16)
#define FLASH_CR_LOCK BIT(31)

/* What one store programs. */
typedef uint32_t FlashCell;

#endif
